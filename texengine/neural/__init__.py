"""Networks, losses and the loop that joins them. All but the critic, and what it uses, import torch."""

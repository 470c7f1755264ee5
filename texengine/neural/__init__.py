"""Networks, losses and the loop that joins them. All but the critic and the plain filters import torch."""

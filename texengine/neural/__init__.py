"""Networks, losses and the loop that joins them. Importing anything here imports torch."""

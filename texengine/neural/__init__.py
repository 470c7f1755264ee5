"""Networks, losses and the optimiser. Importing anything here but `recipes` imports torch."""

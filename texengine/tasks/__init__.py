"""What users ask for. Each task turns their images into scenes, runs a method, and puts the result back."""

"""What a mask left behind of the thing that it was made for."""

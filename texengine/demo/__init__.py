"""The web demo, on Gradio."""

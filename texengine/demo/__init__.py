"""The web demo, on Gradio. web/ has its scripts and styles.

page        the page and its server
guard       refusing requests that would make the server fetch an address
layout      a tab's components
controls    the controls for the engine's declared inputs
panel       running a tab's task, with previews
events      what a tab's buttons and slots do
tabs        Extend, Synthesize, Make Seamless and Transfer
remove_tab  Remove
slot        the component that takes and shows a picture
editor      the slot that is painted on
strokes     the strokes and clicks that it sends
outlines    their masks
visitors    each visitor's pictures and files
state       what a tab shows to a visitor
live        telling the page when that has changed
document    a picture with its undo history
undo        one step of that history
job         the queue of tasks
screen      pictures at the size of a screen
download    results as one file
"""

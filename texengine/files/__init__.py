"""Reading and writing image files.

reading   identifies a file by its first bytes, and turns its decoder's errors into one sentence
saving    writes a file whole or not at all
fitting   what each format can hold, and the conversion of a picture to that, with a list of what is lost
canvas    moves metadata's positions onto a larger canvas
formats/  the readers and writers
"""

"""Putting the plug-in and the nodes where their hosts look for them."""

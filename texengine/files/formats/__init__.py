"""A reader, and for most a writer, for each kind of image file. Their libraries are imported at first use.

`read(path)` returns a list of the file's frames or pages, as they are displayed. `encode(frames, quality)` returns a
file's bytes, and is given only what its format can hold. Neither catches errors.

signatures     which format a file is in
common         the steps and messages that readers share
animation      an animation as whole frames

Pixels
png            PNG, at any depth and with its chunks
jpeg           JPEG, written again with its own tables
tiff           TIFF
exr            OpenEXR
gif            GIF
webp           WebP
heif           HEIC and AVIF, only read
jpeg_2000      JPEG 2000, only read
netpbm         PPM, PGM and PBM, only read
fits           FITS, only read
pillow         any other format that Pillow reads, and the writing of BMP and TGA
pillow_losses  what Pillow leaves out of those

Metadata
exif           updates EXIF for an edited picture, with no thumbnail of the old one
xmp            the same for XMP
iptc           the same for IPTC, within Photoshop's resource blocks
png_metadata   those three as a PNG holds them, and its other chunks
tiff_tags      those three as a TIFF holds them, and GeoTIFF's tags
previews       finds pictures that are embedded in any of those
orientation    turns a picture upright, and back
"""

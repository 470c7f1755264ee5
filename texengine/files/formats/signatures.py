"""Which format a file is in, by its first bytes. Its suffix may be wrong."""

import re

HEAD_BYTES = 512  # enough for every signature

# The first match counts: several formats are built on TIFF's header or on MP4's.
SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "WebP": rb"RIFF....WEBP",
    "GIF": rb"GIF8[79]a",
    "EXR": rb"\x76\x2f\x31\x01",
    "camera raw": rb"II\*\0....CR|....ftypcrx |FUJIFILMCCD|II(RO|RS|U\0)|MMOR|FOVb|\0MRM|II\x1a\0\0\0HEAPCCDR",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "AVIF": rb"....ftyp(avi[fs]|(mif1|msf1)(....){1,6}?avi[fs])",
    "HEIC": rb"....ftyp(he[iv][cxms]|mif1|msf1)",
    "JPEG 2000": rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  ",
    "FITS": rb"SIMPLE  =",
    "Netpbm": rb"P[1-6][\s#]",
    "PAM": rb"P7[\r\n]",
    "colour PFM": rb"PF\s",
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "JPEG XR": rb"II\xbc",
    "video": rb"....ftyp|\x1a\x45\xdf\xa3|RIFF....AVI ",
    "PDF": rb"%PDF",
    "PostScript": rb"%!PS|\xc5\xd0\xd3\xc6",
    "SVG": rb"(\xef\xbb\xbf)?\s*(<\?xml.*|<!.*)?<svg",
    "web page": rb"(\xef\xbb\xbf)?\s*<(?i:!doctype html|html)",
    "GIMP XCF": rb"gimp xcf",
    "Krita": rb"PK\x03\x04.*application/x-krita",
    "OpenRaster": rb"PK\x03\x04.*image/openraster",
    "ZIP": rb"PK\x03\x04",
    "Photoshop PSB": rb"8BPS\0\x02",
    "16- or 32-bit Photoshop": rb"8BPS.{18}\0[\x10\x20]",
    "Radiance HDR": rb"#\?(RADIANCE|RGBE)",
    "KTX": rb"\xabKTX",
    "DPX": rb"SDPX|XPDS",
    "DICOM": rb".{128}DICM",
}

# The suffixes of the readable formats that have a signature above.
SUFFIXES = {
    "PNG": (".png",),
    "JPEG": (".jpg", ".jpeg", ".jpe", ".jfif"),
    "WebP": (".webp",),
    "GIF": (".gif",),
    "EXR": (".exr",),
    "TIFF": (".tif", ".tiff"),
    "AVIF": (".avif",),
    "HEIC": (".heic", ".heif", ".hif"),
    "JPEG 2000": (".jp2", ".j2k"),
    "FITS": (".fits", ".fit", ".fts"),
    "Netpbm": (".ppm", ".pgm", ".pbm", ".pnm"),
}
OTHER_SUFFIXES = (".bmp", ".tga", ".dds", ".psd", ".pcx", ".qoi")
READABLE_SUFFIXES = frozenset(OTHER_SUFFIXES).union(*SUFFIXES.values())
# These begin as TIFF does, and their first image is a small preview.
RAW_SUFFIXES = (".dng", ".nef", ".nrw", ".arw", ".sr2", ".pef", ".srw", ".3fr", ".iiq", ".erf", ".dcr", ".mos")


def identify(head: bytes, suffix: str) -> str | None:
    """The key in SIGNATURES of a file that starts with `head`, if any."""
    found = next((name for name, pattern in SIGNATURES.items() if re.match(pattern, head, re.DOTALL)), None)
    return "camera raw" if found == "TIFF" and suffix.lower() in RAW_SUFFIXES else found


def format_of_suffix(suffix: str) -> str | None:
    return next((name for name, suffixes in SUFFIXES.items() if suffix.lower() in suffixes), None)

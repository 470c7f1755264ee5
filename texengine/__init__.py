"""Fill part of a picture with matching texture, or grow a new texture from a scrap.

Every function takes NumPy arrays or PIL images and returns what it was given, in the same depth and channels.
In every mask, white means "this one". Importing this does not import torch.
"""

from .errors import TexengineError, TexengineWarning
from .progress import Progress
from .tasks.extend import extend
from .tasks.inpaint import inpaint
from .tasks.synthesize import synthesize
from .tasks.tile import tile
from .tasks.transfer import transfer

__all__ = ["Progress", "TexengineError", "TexengineWarning", "extend", "inpaint", "synthesize", "tile", "transfer"]
__version__ = "0.1.0"

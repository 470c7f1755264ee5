"""The table of models: what each is, where its publisher keeps it, and where it is kept here."""

from dataclasses import dataclass
from pathlib import Path

from .. import environment

INSTALL = "run `texengine install weights`"


@dataclass(frozen=True)
class Model:
    title: str
    publisher: str
    licence: str
    megabytes: int
    checksum: str  # of the file of weights: the algorithm, a colon, and the digest or the start of it
    advice: str  # for a user who lacks it

    @property
    def address(self) -> str:
        """Where a person can get it."""
        raise NotImplementedError

    @property
    def name(self) -> str:
        """Of its file or its folder."""
        return self.address.rpartition("/")[2]

    @property
    def path(self) -> Path:
        return environment.cache_folder() / self.name

    def weights_at(self, path: Path) -> Path:
        return path


@dataclass(frozen=True)
class PublishedFile(Model):
    url: str

    @property
    def address(self) -> str:
        return self.url

    @property
    def path(self) -> Path:
        """torchvision's files are shared with other programs, in PyTorch's own cache."""
        if self.publisher != "torchvision":
            return super().path
        import torch

        return Path(torch.hub.get_dir()) / "checkpoints" / self.name


@dataclass(frozen=True)
class HubModel(Model):
    """A folder on the Hugging Face Hub. The weights are fetched last, so they show that it is whole."""

    repository: str
    revision: str
    files: tuple[str, ...] = ("config.json", "model.safetensors")

    @property
    def address(self) -> str:
        return f"https://huggingface.co/{self.repository}"

    def weights_at(self, path: Path) -> Path:
        return path / self.files[-1]


KERAS_VGG19 = PublishedFile(
    title="VGG-19's weights",
    publisher="Keras",
    licence="CC BY 4.0",
    megabytes=80,
    checksum="md5:253f8cb515780f3b799900260a226db6",
    advice=INSTALL,
    url="https://storage.googleapis.com/tensorflow/keras-applications/vgg19/"
    "vgg19_weights_tf_dim_ordering_tf_kernels_notop.h5",
)
DETR = HubModel(
    title="DETR's weights",
    publisher="Meta",
    licence="Apache-2.0",
    megabytes=167,
    checksum="sha256:830f5e2eeaada8c8c8281779dcc8ab12833972eb8514ed0a35be6c1d4420ad81",
    advice=INSTALL,
    repository="facebook/detr-resnet-50",
    revision="1d5f47bd3bdd2c4bbfa585418ffe6da5028b4c0b",
)
SAM = HubModel(
    title="SAM 2.1's weights",
    publisher="Meta",
    licence="Apache-2.0",
    megabytes=156,
    checksum="sha256:48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
    advice=INSTALL,
    repository="facebook/sam2.1-hiera-tiny",
    revision="de431c4043854a71d8101e17995dfe596bf101a5",
)
LAMA = HubModel(
    title="LaMa's weights",
    publisher="Carve",
    licence="Apache-2.0",
    megabytes=208,
    checksum="sha256:1faef5301d78db7dda502fe59966957ec4b79dd64e16f03ed96913c7a4eb68d6",
    advice="run `texengine install weights lama`, or put a copy of lama_fp32.onnx in texengine's cache folder",
    repository="Carve/LaMa-ONNX",
    revision="c3c0c9e468934d62e79c329e35d82dd09ff8c444",
    files=("lama_fp32.onnx",),
)
TORCHVISION_VGG19 = PublishedFile(
    title="torchvision's VGG-19 weights",
    publisher="torchvision",
    licence="BSD-3-Clause",
    megabytes=575,
    checksum="sha256:dcbb9e9d",
    advice=f"give the path of a copy of vgg19-dcbb9e9d.pth as weights, or {INSTALL} and use the default ones",
    url="https://download.pytorch.org/models/vgg19-dcbb9e9d.pth",
)
TORCHVISION_VIT = PublishedFile(
    title="The Vision Transformer's weights",
    publisher="torchvision",
    licence="BSD-3-Clause",
    megabytes=346,
    checksum="sha256:c867db91",
    advice="give the path of a copy of vit_b_16-c867db91.pth as the ViT weights",
    url="https://download.pytorch.org/models/vit_b_16-c867db91.pth",
)

# By the names that `texengine install weights` takes: those that the defaults use, and all.
DEFAULT_MODELS: dict[str, Model] = {"vgg19": KERAS_VGG19, "detr": DETR, "sam": SAM}
MODELS = DEFAULT_MODELS | {"lama": LAMA}

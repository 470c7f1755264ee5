"""Fetching VGG-19's weights from a server of our own, and working without them."""

import contextlib
import os
import ssl
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import platformdirs
import pytest
import torch
import trustme
from PIL import Image

import texengine
from support import gap, hole, refill, seam, stripes, texture
from support.publisher import SocksProxy, publishing
from support.vgg import vgg_file
from texengine import TexengineError, TexengineWarning, environment
from texengine.methods import FILL_METHODS, SYNTHESIS_METHODS, RequiredNetworks
from texengine.options import Settings
from texengine.progress import Reporter
from texengine.tasks.common.weights import with_weights
from texengine.weights import download, published
from texengine.weights.locate import locate_vgg19
from texengine.weights.published import KERAS_VGG19

pytestmark = pytest.mark.filterwarnings("ignore:VGG-19's weights are a download")
INSTALL = "run `texengine install weights`"
PHOTO, MASK = texture("gravel", 96), hole((96, 96), 28, 28, 40)


@pytest.fixture(scope="module")
def content():
    return vgg_file().read_bytes()


@pytest.fixture
def server(content, tmp_path, monkeypatch):
    """A user's machine: no weights, an empty cache, and a connection."""
    with publishing(content) as server:
        monkeypatch.setitem(vars(KERAS_VGG19), "url", server.url)
        monkeypatch.setitem(vars(KERAS_VGG19), "checksum", server.checksum)
        monkeypatch.setenv("TEXENGINE_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("TEXENGINE_OFFLINE")
        yield server
        download.remove(KERAS_VGG19.path)  # 80 MB for each test


def fetch(progress=None):
    return Path(with_weights(RequiredNetworks("required"), Settings(), Reporter(progress))[0].weights)


def sizes_of(path):
    with contextlib.suppress(FileNotFoundError):
        yield path.stat().st_size


def test_the_first_fill_downloads_with_progress_and_the_second_does_not(server):
    server.manner, reports = "slow", []
    with pytest.warns(TexengineWarning, match="80 MB from Keras"):
        first = texengine.inpaint(PHOTO, MASK, progress=reports.append)
    fetching = [report.fraction for report in reports if report.stage == download.STAGE]
    assert len(set(fetching)) > 10 and fetching[0] == 0 and fetching[-1] == 0.5
    assert (np.diff([report.fraction for report in reports]) >= 0).all() and reports[-1].fraction == 1
    np.testing.assert_array_equal(texengine.inpaint(PHOTO, MASK), first)
    np.testing.assert_array_equal(texengine.inpaint(PHOTO, MASK, weights=vgg_file()), first)
    assert server.asked == [None] and KERAS_VGG19.path.read_bytes() == server.content


def test_the_cache_is_the_platforms(monkeypatch):
    monkeypatch.delenv("TEXENGINE_CACHE")
    assert environment.cache_folder() == Path(platformdirs.user_cache_dir("texengine", False))


def test_a_redirection_is_followed(server):
    server.manner = "redirected"
    assert fetch().read_bytes() == server.content and len(server.asked) == 2


def test_a_certificate_counts_once_the_system_trusts_it(server, content, tmp_path, monkeypatch):
    """As that of a proxy which inspects traffic. No list that a package brings along has it."""
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(store := tmp_path / "system.pem")
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    with publishing(content, tls) as secure:
        monkeypatch.setitem(vars(KERAS_VGG19), "url", secure.url)
        with pytest.raises(TexengineError, match="does not trust the certificate"):
            fetch()
        download.forget_failure(KERAS_VGG19.path)
        paths = ssl.get_default_verify_paths()._replace(cafile=str(store), openssl_cafile=str(store))
        monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: paths)
        assert fetch().read_bytes() == content


def test_a_socks_proxy_is_used_and_its_missing_library_is_named(server, monkeypatch):
    server.RequestHandlerClass = SocksProxy
    monkeypatch.setitem(vars(KERAS_VGG19), "url", f"http://keras.invalid/{KERAS_VGG19.name}")
    monkeypatch.setenv("http_proxy", server.address.replace("http:", "socks5h:"))
    with monkeypatch.context() as patch, pytest.raises(TexengineError, match="library .* is missing .*socksio"):
        patch.setitem(sys.modules, "socksio", None)
        fetch()
    download.forget_failure(KERAS_VGG19.path)
    assert fetch().read_bytes() == server.content and server.asked[0] == "keras.invalid"


@pytest.mark.parametrize(
    ("manner", "words"),
    [
        ("cut_off", "connection to their publisher failed"),
        ("wrong", "not the published file"),
        ("login_page", "not the published file"),
        ("endless", "not the published file"),
        ("missing", "status 404"),
        ("dropped", "connection to their publisher failed"),
    ],
)
def test_a_bad_download_is_explained_and_never_used(server, manner, words):
    server.manner, sizes = manner, [0]
    part = Path(f"{KERAS_VGG19.path}.part", KERAS_VGG19.name)
    with pytest.raises(TexengineError, match=f"{words}.*{INSTALL}"):
        fetch(lambda _: sizes.extend(sizes_of(part)))
    assert not KERAS_VGG19.path.exists() and locate_vgg19("auto") is KERAS_VGG19
    assert max(sizes) <= 2 * len(server.content)


@pytest.mark.parametrize("manner", ["silent", "trickling"])
def test_a_stalled_connection_is_given_up(server, manner):
    """The server would keep it open for a minute, and then end it in another way."""
    server.manner = manner
    with pytest.raises(TexengineError, match="stalled|did not answer"):
        download.download(KERAS_VGG19, KERAS_VGG19.path, Reporter(), patience=0.5)


def test_install_tries_again_after_a_download_was_cut_off(server, run):
    server.manner = "cut_off"
    status, said = run("install weights vgg19")
    assert status == 1 and "failed" in said and server.url in said
    server.manner = "whole"
    assert run("install weights vgg19") == (0, f"Installed {KERAS_VGG19.path}\n")
    assert len(server.asked) == 2 and KERAS_VGG19.path.read_bytes() == server.content


def test_a_cancelled_download_is_no_failure(server):
    def cancel(report):
        if report.fraction > 0.1:
            raise KeyboardInterrupt

    server.manner = "slow"
    with pytest.raises(KeyboardInterrupt):
        fetch(cancel)
    assert not KERAS_VGG19.path.exists()
    assert fetch().read_bytes() == server.content


def test_callers_side_by_side_share_one_download(server):
    server.manner, together = "slow", threading.Barrier(3)
    with ThreadPoolExecutor(3) as threads:
        paths = set(threads.map(lambda _: (together.wait(), fetch())[1], range(3)))
    assert paths == {KERAS_VGG19.path} and server.asked == [None]


def test_a_failure_is_met_once_for_all_holes_files_and_runs_until_an_hour_has_passed(server, run):
    server.manner = "dropped"
    Path("photos").mkdir()
    for name in "abc":
        Image.fromarray(texture()).save(f"photos/{name}.png")
    Image.fromarray(hole(top=4, left=4, side=10) | hole(top=48, left=48, side=10)).save("two.png")
    for _ in range(2):
        status, said = run("inpaint photos --mask two.png -o results --overwrite")
        assert status == 0 and "3 of 3 done" in said and said.count(INSTALL) == 1
    assert len(server.asked) == 1
    os.utime(f"{KERAS_VGG19.path}.failed", (time.time() - 3601,) * 2)
    server.manner = "whole"
    assert INSTALL not in run("inpaint photo.png --mask mask.png -o out.png")[1] and KERAS_VGG19.path.exists()


def test_offline_the_defaults_still_fill_and_synthesize(server, monkeypatch):
    monkeypatch.setenv("TEXENGINE_OFFLINE", "1")
    noise = np.random.default_rng(0).integers(0, 40, (96, 96, 1), np.uint8)  # so that no two candidates agree
    truth = stripes() + np.kron(noise[:24, :24], np.ones((4, 4, 1), np.uint8))
    with pytest.warns(TexengineWarning, match=f"TEXENGINE_OFFLINE.*{INSTALL}.*without the network"):
        filled = texengine.inpaint(truth * ~MASK[..., None], MASK)
    assert gap(filled[MASK], truth[MASK]) < 20 and np.array_equal(filled[~MASK], truth[~MASK])
    with pytest.warns(TexengineWarning, match=INSTALL):
        tile = texengine.synthesize(PHOTO[:64, :64], 80, tile=True)
    assert tile.shape[:2] == (80, 80) and seam(tile) < 1.1 and tile.std() == pytest.approx(PHOTO.std(), rel=0.1)
    assert not server.asked and not environment.cache_folder().exists()


def test_offline_the_weights_that_are_there_are_used(server, monkeypatch):
    path = fetch()
    monkeypatch.setenv("TEXENGINE_OFFLINE", "1")
    assert fetch() == path


def test_a_draft_needs_no_weights_and_says_nothing_of_them(server):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "VGG")
        refill(PHOTO, MASK, quality="draft")
        assert texengine.synthesize(PHOTO, 64, quality="draft").shape == (64, 64, 3)
    assert not server.asked


def test_what_needs_the_network_refuses_in_the_same_words_and_all_else_runs(server, monkeypatch):
    monkeypatch.setenv("TEXENGINE_OFFLINE", "1")
    small, options = texture("fig", 32), {"iterations": 1, "quality": "draft"}
    calls = {"transfer": lambda _: texengine.transfer(small, small)}
    calls |= dict.fromkeys(FILL_METHODS, lambda name: texengine.inpaint(texture(), hole(), method=name, **options))
    for table in (calls, dict.fromkeys(SYNTHESIS_METHODS.keys() - {"vit", "vit-guided"})):
        for name, call in table.items():
            if call is None and SYNTHESIS_METHODS[name].networks == RequiredNetworks():
                assert texengine.synthesize(small, 16, method=name, **options).shape == (16, 16, 3)
                continue
            with pytest.raises(TexengineError, match=f"not installed, and TEXENGINE_OFFLINE is set; {INSTALL}"):
                call(name) if call else texengine.synthesize(small, 16, method=name, **options)


def test_install_mends_a_damaged_file_and_doctor_follows_it_all(server, run):
    status, said = run("doctor --dir none")
    assert status == 0 and INSTALL in said and not server.asked
    assert run("install weights vgg19")[0] == run("install weights vgg19")[0] == 0 and len(server.asked) == 1
    assert f"sound, in {KERAS_VGG19.path}" in run("doctor --dir none")[1]
    os.truncate(KERAS_VGG19.path, 10**6)
    status, said = run("doctor --dir none")
    assert status == 1 and "damaged" in said and INSTALL in said
    assert run("install weights vgg19")[0] == run("doctor --dir none")[0] == 0
    assert "Removed" in run("install weights --uninstall")[1] and not list(environment.cache_folder().iterdir())


def test_install_can_fill_a_folder_of_the_users_own(server, run):
    assert run("install weights vgg19 --dir stick")[0] == 0
    assert locate_vgg19("stick").read_bytes() == server.content and not environment.cache_folder().exists()


def test_a_cache_that_cannot_be_written_is_named(server, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TEXENGINE_CACHE", "text.png/cache")
        status, said = run("inpaint photo.png --mask mask.png -o out.png")
    assert status == 0 and "text.png/cache could not be written" in said and not server.asked


def test_torchvisions_files_are_those_that_it_names_and_obey_offline(tmp_path, monkeypatch):
    from torchvision.models import VGG19_Weights, ViT_B_16_Weights

    monkeypatch.setattr(torch.hub, "get_dir", lambda: str(tmp_path))
    for file, theirs in ((published.TORCHVISION_VGG19, VGG19_Weights), (published.TORCHVISION_VIT, ViT_B_16_Weights)):
        assert file.url == theirs.IMAGENET1K_V1.url and file.url.endswith(f"-{file.checksum.split(':')[1]}.pth")
        assert file.megabytes == pytest.approx(theirs.IMAGENET1K_V1.meta["_file_size"] * 2**20 / 10**6, abs=1)
    for options in ({"weights": "torchvision"}, {"method": "vit"}):
        with pytest.raises(TexengineError, match="TEXENGINE_OFFLINE is set; give the path"):
            texengine.synthesize(texture(), 32, **options)

"""The Sphinx extension that turns the notebooks into the site, the archive and the PDF."""

import os

from sphinx.application import Sphinx


def setup(app: Sphinx) -> None:
    # The notebooks' kernels inherit this.
    os.environ["TQDM_DISABLE"] = "1"

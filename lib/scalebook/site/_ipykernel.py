"""The kernel that runs our notebooks: IPython, with none of the reader's settings."""

import sys
import warnings
from typing import Any

from ipykernel.kernelapp import IPKernelApp
from traitlets import Bool

from scalebook._collector import collect_rarely


class PlainKernel(IPKernelApp):
    import_from_folder = Bool(False, help="Find modules beside the notebook.").tag(config=True)

    def load_config_file(self, *_: Any, **__: Any) -> None:
        """Read no profile, whether the user's, the environment's or the system's."""

    def init_code(self) -> None:
        """Run no startup file."""

    def init_path(self) -> None:
        if self.import_from_folder:
            sys.path.append("")  # last, so that it hides no installed module


def _without_place(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> str:
    return f"{category.__name__}: {message}\n"


if __name__ == "__main__":
    # Pages are passed on, and a warning's usual form names this machine's folders.
    warnings.formatwarning = _without_place
    collect_rarely()
    PlainKernel.launch_instance()

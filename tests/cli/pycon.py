"""Runs the `pycon` blocks of a page as doctests, in the working directory. Its argument is the page."""

import doctest
import re
import sys
import warnings
from pathlib import Path

page = Path(sys.argv[1])
examples = "\n".join(re.findall(r"^```pycon\n(.*?)^```", page.read_text(), re.S | re.M))
warnings.simplefilter("error")
failed, attempted = doctest.DocTestRunner().run(
    doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0)
)
sys.exit(failed > 0 or attempted == 0)

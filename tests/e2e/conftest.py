import pytest

from devtools.cupsd import ROOT


@pytest.fixture(params=["current", "released"])
def till(request, queue):
    """A queue of the test module's model TILL, once with today's PPD and once with the release's."""
    model = request.module.TILL
    made = queue(model)
    if request.param == "released":
        made.cups.run("lpadmin", "-p", made.name, "-P", ROOT / f"tests/released/b071214/{model}.ppd")
    return made

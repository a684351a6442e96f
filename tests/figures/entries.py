"""Results for the tests of the report."""

from msrecon.model.result import Reconstruction

MARKUP = '</script><script>alert("$x$")</script><img src=x>'


def partial(*contigs):
    return Reconstruction(status="partial", method="assemble", contigs=contigs)

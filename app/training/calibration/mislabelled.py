"""Validation lines whose label is not what stands on the paper.

Mostly the label is the prompt, and the writer wrote something else: THAT for THIS. They are about 1 line in
100, as many as the errors that the calibration has to count. The list is model-labelled: of the 200 lines
that the recognizer confidently read otherwise, it holds those whose picture plainly differs from the label.
"""

import zlib

from model.linesets import Line

_CHECKSUMS = """
    021472f0 08d54ea4 0f16b601 14bb64f3 1cfc6855 20230dff 2823baeb 383c2fcd 38b46ffc 3a5c3f69
    3e72db66 3fc7cd9e 4502826e 4bee5806 4f172308 6214477e 673f6930 70eea0ae 8f0949b5 8fb2cc20
    9205fea4 9f5dc13d a03c313e af05db57 ba135a6f bba53b08 bf298ecb cd028036 d3bbbedb d484272e
    d4b966a9 f4a8f46e f968d578
""".split()


def is_mislabelled(line: Line) -> bool:
    return f"{zlib.crc32(line.image):08x}" in _CHECKSUMS

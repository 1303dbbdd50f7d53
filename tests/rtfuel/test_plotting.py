import io
from xml.etree import ElementTree

from rtfuel import plotting


def test_a_plot_goes_into_a_buffer_as_sound_svg():
    with plotting.panels(buffer := io.BytesIO(), 1, "In\x07memory"):
        pass
    assert ElementTree.fromstring(buffer.getvalue()).tag.endswith("svg")
    assert b"In memory" in buffer.getvalue()

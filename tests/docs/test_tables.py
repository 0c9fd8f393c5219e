"""The examples of the pages on reading run, on files that fit them."""

import shutil

import pytest

from .examples import ROOT, with_fresh_output

FILES = {
    "spikes.csv": "odour,trial,neuron,time\nmint,1,7,12.5\nrose,1,3,8.2\n",
    "events.csv": "onset,odour\n1.5,mint\n4,rose\n",
    **dict.fromkeys(["spikes.txt", "mint.txt", "rose.txt"], "12.5 40\n\n7\n"),
}


@pytest.mark.parametrize("page", ["tables.md", "recordings.md"])
def test_the_examples_run(page, data, tmp_path, monkeypatch):
    monkeypatch.setenv("ELEPHANT_METRICSPACE_DATA", str(data))
    shutil.copy(data / "labs" / "10_spikes-1.mat", tmp_path / "session.mat")
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert "```python" in text
    assert with_fresh_output(text, data, tmp_path) == text

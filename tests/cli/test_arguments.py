import json
from pathlib import Path

import pytest

from elephant_metricspace._cli.arguments import parse
from elephant_metricspace._cli.wording import in_shell
from elephant_metricspace._input.messages import option, spelled, worded_for_shell

RELEASES = sorted((Path(__file__).parents[1] / "promises" / "releases").glob("*/flags.json"))


@pytest.mark.parametrize(
    ("path", "command"),
    [
        (path, command)
        for path in RELEASES
        for command in ("analyze", "screen", "population", "inspect")
        if f'"{command} --' in path.read_text()
    ],
)
def test_released_abbreviations_keep_their_meaning(path, command):
    released = json.loads(path.read_text())
    flags = {key.split()[1]: each for key, each in released.items() if f"{command} --" in key}
    del flags["--help"]
    assert "--reader" in flags
    for flag, old in flags.items():
        count = old["nargs"] if isinstance(old["nargs"], int) else 1
        values = [(old["choices"] or ["1"])[0]] * count
        expected = parse([command, "file", flag, *values])
        for short in (flag[:end] for end in range(3, len(flag))):
            if sum(each.startswith(short) for each in flags) == 1:
                assert parse([command, "file", short, *values]) == expected


def test_an_abbreviation_with_an_equals_sign():
    assert parse(["analyze", "file", "--sh=5"]).shuffles == 5


@pytest.mark.parametrize(
    ("arguments", "python", "shell"),
    [
        (["units"], "units=", "--spike-unit"),
        (["where", "a is missing"], "where='a is missing'", "--where 'a is missing'"),
        (["trials", "fill"], "trials='fill'", "--trial-table fill"),
        (["trim_neurons", True], "trim_neurons=True", "--trim-neurons"),
        (["incomplete", "drop"], "incomplete='drop'", "--drop-incomplete"),
        (["include_noise", True], "include_noise=True", "--reader-option include_noise=true"),
        (["other"], "other=", "other="),
    ],
)
def test_an_option_in_python_and_in_the_shell(arguments, python, shell):
    with worded_for_shell(in_shell):
        assert (option(*arguments), spelled("n_folds")) == (shell, "--folds")
    assert (option(*arguments), spelled("n_folds")) == (python, "n_folds")


@pytest.mark.parametrize("path", ["seed=0/spikes.csv", "cut_trials", "a t_stop"])
def test_the_users_text_stays_as_typed(command, path):
    assert command(f"inspect '{path}'", status=1).startswith(f"error: {path}: there is no such")

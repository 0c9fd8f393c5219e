"""The shell's forms of the library's arguments and functions, for messages."""

import shlex

# Those whose flag is their own name, with hyphens.
_SAME = {
    *("align", "axes", "bias_correction", "bin_size", "blocks", "columns", "decimal", "encoding"),
    *("exponent", "label_column", "labels", "neuron_column", "neurons", "reader", "sampling_rate"),
    *("seed", "sheet", "sizes", "step", "t_start", "t_stop", "trial_columns", "trim_neurons"),
    *("counts", "trains", "variable", "where", "width", "window"),
    *("baseline", "covariates", "factors"),
}
_RENAMED = {
    "conditions": "--across",
    "cut_trials": "--events or --event-table",
    "n_folds": "--folds",
    "n_jobs": "--jobs",
    "n_shuffles": "--shuffles",
    "read_event_table": "--event-table",
    "read_spike_table": "--spike-column",
    "read_spike_text": "--reader spike_text",
    "screen_neurons": "the screen command",
    "time_column": "--spike-column",
    "trials": "--trial-table",
    "units": "--spike-unit",
}
_READER_OPTIONS = ("gap_tolerance_ms", "include_noise", "resolution")


def flag(name: str) -> str:
    """The flag for an attribute of the parsed options."""
    return f"--{name.replace('_', '-')}"


def in_shell(name: str, value: object) -> str | None:
    """An argument with its value, unless that is an ellipsis; None if the shell has no such."""
    if name in _READER_OPTIONS:
        return f"--reader-option {name}={'' if value is ... else str(value).lower()}"
    if (name, value) == ("incomplete", "drop"):
        return "--drop-incomplete"
    found = flag(name) if name in _SAME else _RENAMED.get(name)
    if found is None or value is ... or value is True:
        return found
    return f"{found} {shlex.quote(str(value))}"

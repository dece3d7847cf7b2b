"""The documented rules for a job's anneal, which the service enforces and its client does not."""

import numpy as np


class RefusedError(Exception):
    """The job breaks a limit, and fails."""


def require(condition, message):
    if not condition:
        raise RefusedError(message)


def within(name, values, bounds):
    values = np.asarray(values)
    require(np.all((bounds[0] <= values) & (values <= bounds[1])), f"{name} is outside {bounds}")


def is_reverse(parameters):
    return parameters.get("anneal_schedule", [[0, 0]])[0][1] == 1


def check_anneal(model, parameters, properties):
    for name in parameters:
        require(name in properties["parameters"], f"{name} is not a parameter")
    schedule = parameters.get("anneal_schedule")
    if parameters.get("fast_anneal"):
        require(not any(model.spin.linear.values()), "a fast anneal takes no fields")
        require("h_gain_schedule" not in parameters, "a fast anneal takes no gains")
        require(len(schedule or []) <= 2, "a fast anneal takes two points")
    elif schedule:
        times, fractions = np.transpose(schedule)
        require(2 <= len(schedule) <= properties["max_anneal_schedule_points"], "bad point count")
        require(times[0] == 0 and (np.diff(times) > 0).all(), "times must rise from 0")
        require(fractions[0] in (0, 1) and fractions[-1] == 1, "the schedule has bad ends")
        within("s", fractions, [0, 1])
        steepest = np.abs(np.diff(fractions) / np.diff(times)).max()
        require(steepest * properties["annealing_time_range"][0] <= 1 + 1e-9, "too steep")
    if gains := parameters.get("h_gain_schedule"):
        require(2 <= len(gains) <= properties["max_h_gain_schedule_points"], "bad gain count")
        within("a gain", np.transpose(gains)[1], properties["h_gain_schedule_range"])
        usual = parameters.get("annealing_time", properties["default_annealing_time"])
        require(gains[-1][0] == (schedule[-1][0] if schedule else usual), "gains end elsewhere")
    for name in {"anneal_offsets", "flux_biases"} & parameters.keys():
        require(len(parameters[name]) == properties["num_qubits"], f"{name} has the wrong length")
    if "anneal_offsets" in parameters:
        ranges = np.transpose(properties["anneal_offset_ranges"])
        within("an offset", parameters["anneal_offsets"], ranges)
    require(is_reverse(parameters) == ("initial_state" in parameters), "half of a reverse anneal")
    if is_reverse(parameters):
        state = parameters["initial_state"]
        require(len(state) == properties["num_qubits"], "initial_state has the wrong length")
        values = {state[qubit] for qubit in model.variables}
        require(values <= model.vartype.value, "initial_state has a bad value")
    else:
        require("reinitialize_state" not in parameters, "only a reverse anneal reinitialises")

from gpu_solver.apps.flag_names import flag_name
from gpu_solver.core.errors import ArgumentError


def test_arguments_become_flags_and_the_users_own_text_stays():
    error = ArgumentError("a`b`.csv: `now` needs `start`.", "now", "start")
    assert error.reworded(flag_name) == "a`b`.csv: --now needs --from."


def test_a_message_that_names_no_argument_begins_with_the_flag():
    error = ArgumentError("the service level is 150.", "service_level")
    assert str(error) == "the service level is 150."
    assert error.reworded(flag_name) == "--service-level: the service level is 150."

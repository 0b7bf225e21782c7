import gc

from gpu_solver.core.garbage import collecting_as_usual, collecting_rarely


def test_a_search_collects_as_usual_inside_the_command():
    usual = gc.get_threshold()
    try:
        with collecting_rarely():
            with collecting_as_usual():
                assert gc.get_threshold() == usual
            assert gc.get_threshold()[0] >= 100 * usual[0]
    finally:
        gc.set_threshold(*usual)
        gc.unfreeze()


def test_a_callers_own_settings_are_left_alone():
    frozen = gc.get_freeze_count()
    with collecting_as_usual():
        assert gc.get_freeze_count() == frozen

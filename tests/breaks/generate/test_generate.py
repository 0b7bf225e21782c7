import pytest

from cpu_reference.objective import evaluate
from gpu_solver.api.generate import KINDS, generate


@pytest.mark.parametrize("kind", KINDS)
def test_generated_instances_come_with_a_valid_solution(kind, cli):
    assert cli("generate", kind, "--seed", 5, "-o", "in.json", "--solution", "known.json").status == 0
    assert cli("check", "in.json", "known.json").status == 0


@pytest.mark.parametrize("kind", ["queues", "limits", "together"])
@pytest.mark.parametrize("shifts", [1, 23])
def test_the_known_schedule_of_an_instance_with_teams_costs_nothing(kind, shifts):
    instance, known = generate(kind, shifts=shifts, days=2, seed=shifts)
    scores = evaluate(instance, known.to_dense(instance)[:, None])
    assert instance.team_rules == [kind]
    assert (scores.objective[0], scores.faults[0]) == (0, 0)

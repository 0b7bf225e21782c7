from matplotlib.figure import Figure

from gpu_solver import Instance, Queue, Schedule, Shift, Weights, evaluate, plots, read, solve


def test_plots_draw_on_the_axes_that_they_are_given():
    instance = read("example:call-centre-meeting")
    result = solve(instance, generations=3)
    cover, shifts, costs, convergence = Figure().subplots(4)
    assert plots.plot_cover(instance, result.solution, ax=cover) is cover
    assert cover.patches[0].get_data().values.tolist() == evaluate(instance, result.solution).cover[:, 0].tolist()
    assert len(plots.plot_shifts(instance, result.solution, shifts).containers[0]) == len(instance.shifts)
    assert (
        sum(bar.get_width() for bar in plots.plot_costs(instance, result.solution, costs).patches) == result.objective
    )
    assert plots.plot_convergence(result, convergence).lines[0].get_ydata()[-1] == result.objective
    cover.figure.draw_without_rendering()


def test_the_cover_shows_a_shortage_that_the_total_hides():
    instance = Instance(
        weights=Weights(2, 10),
        queues=(Queue("French", (1, 1)), Queue("Sales", (0, 0))),
        shifts=(Shift("a", 0, 2, 0, queues=("Sales",)),),
    )
    for queue, working in ((None, [1, 1]), ("French", [0, 0])):
        at_work, short, *_ = plots.plot_cover(instance, Schedule({"a": ()}), Figure().subplots(), queue).patches
        assert at_work.get_data().values.tolist() == working
        assert (short.get_data().values - short.get_data().baseline).tolist() == [1, 1]

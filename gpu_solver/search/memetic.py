"""The main search, from an instance to a checked result."""

from cpu_reference.schedule import Schedule
from gpu_solver.backends.protocol import Backend
from gpu_solver.bound.ascent import BOUND_SHARE, Ascent
from gpu_solver.model.search_model import Model
from gpu_solver.result import Result
from gpu_solver.search.course import POLISH_SWEEPS, Course
from gpu_solver.search.finish import checked_result, debugging, recheck
from gpu_solver.search.generation import MemeticOptions, advance
from gpu_solver.search.start import first_schedule
from gpu_solver.settings import Settings
from gpu_solver.stopping import Watch


def memetic(
    model: Model, backend: Backend, settings: Settings, watch: Watch, start: Schedule | None
) -> Result[Schedule]:
    options = settings.options_as(MemeticOptions)
    size = settings.population or backend.default_size(model)
    population = backend.population(model, size)
    population.fill(first_schedule(model, start), trial=True)
    score = population.graft(forced=True)
    bound = Ascent(model)
    course = Course(model.instance.tie_break is not None, start is not None, options.sweeps, score=score)
    watch.report(score.objective, bound.value)
    while not course.finished(watch):
        began, (stage,) = watch.seconds, course.next_stages(watch)
        found = advance(population, model, stage, settings.seed, options.group, lambda: watch.spent)
        if found is None:
            break
        score = found
        if debugging():
            recheck(model.instance, population.incumbent(), score.objective)
        if options.bound and score.objective > bound.value:
            bound.improve(int(BOUND_SHARE * (stage.sweeps + POLISH_SWEEPS) * model.sweep_work), lambda: watch.spent)
        course.note([stage], score, watch.seconds - began)
        watch.report(score.objective, bound.value, generations=1)
    return checked_result(model.instance, population.incumbent(), score.objective, watch, "memetic", backend.name, size)

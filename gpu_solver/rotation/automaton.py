"""The rules on blocks and sequences as an automaton. A valid cycle is a closed walk through it."""

from typing import NamedTuple

from cpu_reference.errors import InputError
from cpu_reference.rotation import OFF, RotationInstance

MAX_STATES = 20_000


class _State(NamedTuple):
    """After one day."""

    shift: str
    run: int
    work: int
    before: str
    """The day before, if a forbidden sequence of three begins with the two."""


class Automaton(NamedTuple):
    moves: list[dict[str, int]]
    """[state]: the state that each allowed next day leads to."""
    resting: list[bool]
    """[state]: whether its day was off."""


def automaton(instance: RotationInstance, days_off: bool = True) -> Automaton:
    """Without `days_off` there are none, and so no work blocks to count."""
    blocks, forbidden = instance.blocks, set(instance.forbidden)
    names = [name for name in blocks if days_off or name != OFF]
    openings = {sequence[:2] for sequence in forbidden if len(sequence) == 3}

    def after(state: _State, name: str) -> _State | None:
        run, work = state.run * (name == state.shift) + 1, (state.work + 1) * (name != OFF and days_off)
        too_short = name != state.shift and state.run < blocks[state.shift][0]
        too_short |= name == OFF and 0 < state.work < instance.work_block[0]
        banned = (state.shift, name) in forbidden or (state.before, state.shift, name) in forbidden
        if too_short or banned or run > blocks[name][1] or work > instance.work_block[1]:
            return None
        return _State(name, run, work, state.shift if (state.shift, name) in openings else "")

    states = [_State(name, 1, 0, "") for name in ([OFF] if days_off else names)]
    states += [_State(name, 1, 0, first) for first, name in sorted(openings) if name in ([OFF] if days_off else names)]
    states = [state for state in states if blocks[state.shift][1]]
    number, moves = {state: index for index, state in enumerate(states)}, []
    for state in states:  # It grows as it goes.
        reached = {name: new for name in names if (new := after(state, name))}
        states += [new for new in reached.values() if new not in number]
        moves.append({name: number.setdefault(new, len(number)) for name, new in reached.items()})
        if len(states) > MAX_STATES:
            raise InputError(
                f"the rules have over {MAX_STATES:,} states. Lower the longest blocks, or have fewer shifts."
            )
    return _smallest(Automaton(moves, [state.shift == OFF for state in states]))


def _smallest(full: Automaton) -> Automaton:
    """Drop the states that lie on no closed walk's way, and merge those with the same future."""
    alive = set(range(len(full.moves)))
    while True:
        going = {state for state in alive if alive.intersection(full.moves[state].values())}
        going &= {target for state in going for target in full.moves[state].values()}
        if going == alive:
            break
        alive = going
    kind = {state: int(full.resting[state]) for state in sorted(alive)}
    while True:
        futures = {s: (kind[s], *((name, kind[t]) for name, t in full.moves[s].items() if t in alive)) for s in kind}
        numbers = {future: index for index, future in enumerate(dict.fromkeys(futures.values()))}
        settled, kind = len(numbers) == len(set(kind.values())), {s: numbers[futures[s]] for s in kind}
        if settled:
            examples = {kind[state]: state for state in kind}.values()
            moves = [{name: kind[t] for name, t in full.moves[s].items() if t in alive} for s in examples]
            return Automaton(moves, [full.resting[state] for state in examples])

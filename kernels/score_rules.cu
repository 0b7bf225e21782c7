// One thread measures every rule's violation in one shift of one individual, whatever its cells hold.

// Indexed by constants only, so that it stays in registers.
struct Degrees {
    int of[Violation::COUNT];

    HELPER void charge(int violation, int degree) { of[violation] += max(degree, 0); }
};

HELPER void measure_work(const int* limit, int work, Degrees& degrees) {
    degrees.charge(Violation::WORK_LENGTH_BELOW, limit[Limit::WORK_MIN] - work);
    degrees.charge(Violation::WORK_LENGTH_ABOVE, work - limit[Limit::WORK_MAX]);
}

// The work period from `from` to `start`, and the break of `length` after it.
HELPER void measure_lead(const Table& table, const int* limit, int from, int start, int length, Degrees& degrees) {
    const int work = start - from, since = limit[Limit::MEETING_SINCE];
    measure_work(limit, work, degrees);
    if (work >= limit[Limit::LONG_WORK_FROM])
        degrees.charge(Violation::LONG_WORK, limit[Limit::LONG_WORK_BREAK] - length);
    if (from == 0) {
        degrees.charge(Violation::FIRST_BREAK_BY, work - limit[Limit::FIRST_BREAK_BY]);
        return;
    }
    degrees.charge(Violation::TOUCHING, 1 - work);
    if (since >= 0 && work > 0 && from >= table.marks[since + start - 1]) return;  // Wholly inside one meeting.
    degrees.charge(Violation::GAP_LENGTH_BELOW, limit[Limit::GAP_MIN] - work);
    degrees.charge(Violation::GAP_LENGTH_ABOVE, work - limit[Limit::GAP_MAX]);
    if (work >= limit[Limit::LONG_GAP_FROM]) degrees.charge(Violation::LONG_GAP, limit[Limit::LONG_GAP_BREAK] - length);
}

// `counted` is its length outside meetings, and `left` what remains of the shift after it.
HELPER void measure_plain_break(const int* limit, int start, int counted, int left, Degrees& degrees) {
    degrees.charge(Violation::START_MARGIN, limit[Limit::START_MARGIN] - start);
    degrees.charge(Violation::END_MARGIN, limit[Limit::END_MARGIN] - left);
    if (!counted) return;
    degrees.charge(Violation::BREAK_LENGTH_BELOW, limit[Limit::BREAK_MIN] - counted);
    degrees.charge(Violation::BREAK_LENGTH_ABOVE, counted - limit[Limit::BREAK_MAX]);
    if (limit[Limit::IDEAL] >= 0) degrees.charge(Violation::IDEAL_BREAK_LENGTH, abs(counted - limit[Limit::IDEAL]));
}

// Returns a bit for the named break, or 0 if the shift is not due one with this code.
HELPER u32 measure_named_break(const Table& table, const int* limit, int code, int start, int end, Degrees& degrees) {
    for (int row = limit[Limit::FIRST_NAMED]; row < limit[Limit::FIRST_MEETING]; ++row) {
        const int* tally = table.tallies + (i64)row * Tally::COUNT;
        if (tally[Tally::CODE] != code) continue;
        degrees.charge(Violation::NAMED_SET, abs(end - start - tally[Tally::SLOTS]));
        degrees.charge(Violation::NAMED_WINDOW, tally[Tally::EARLIEST] - start);
        degrees.charge(Violation::NAMED_WINDOW, end - tally[Tally::LATEST]);
        for (int t = start; t < end; ++t) degrees.charge(Violation::NAMED_BREAKS, table.marks[tally[Tally::MARKS] + t]);
        return 1u << (row - limit[Limit::FIRST_NAMED]);
    }
    return 0;
}

HELPER void measure_shift(const Table& table, const int* limit, Column<const u8> cells, int length, Degrees& degrees) {
    const int since = limit[Limit::MEETING_SINCE], pins = limit[Limit::PINS], edges = limit[Limit::NEW_EDGES];
    int previous = 0, start = 0, end = 0, counted = 0, total = 0;
    int lunch = -1;  // The smallest miss so far, if any break was outside meetings.
    int missing = limit[Limit::FIRST_MEETING] - limit[Limit::FIRST_NAMED];
    u32 taken = 0;
    for (int t = 0; t <= length; ++t) {
        const int code = t < length ? cells[t] : 0;
        if (code != previous && previous) {
            measure_lead(table, limit, end, start, t - start, degrees);
            if (previous == 1) {
                measure_plain_break(limit, start, counted, length - t, degrees);
            } else {
                const u32 fresh = measure_named_break(table, limit, previous, start, t, degrees) & ~taken;
                degrees.charge(Violation::NAMED_SET, !fresh);
                missing -= fresh != 0;
                taken |= fresh;
            }
            const int miss = max(limit[Limit::LUNCH_MIN] - counted, 0) + max(limit[Limit::LUNCH_EARLIEST] - start, 0) +
                             max(t - limit[Limit::LUNCH_LATEST], 0);
            if (counted == t - start && (lunch < 0 || miss < lunch)) lunch = miss;
            if (edges >= 0)
                degrees.charge(Violation::MOVES, table.marks[edges + 2 * start] + table.marks[edges + 2 * t + 1]);
            end = t;
        }
        if (t == length) break;
        if (code != previous) start = t, counted = 0;
        if (pins >= 0 && table.marks[pins + t] != FREE) degrees.charge(Violation::LOCKED, table.marks[pins + t] != code);
        counted += since < 0 || table.marks[since + t] > t;
        total += code != 0;
        previous = code;
    }
    degrees.charge(Violation::BREAK_SLOTS, abs(total - limit[Limit::BREAK_SLOTS]));
    if (!total) return;  // No other rule applies without breaks.

    measure_work(limit, length - end, degrees);
    degrees.charge(Violation::LAST_BREAK_WITHIN, length - end - limit[Limit::LAST_BREAK_WITHIN]);
    degrees.charge(Violation::NAMED_SET, missing);
    if (limit[Limit::LUNCH_MIN] >= 0) {
        degrees.charge(Violation::LUNCH, lunch);
        degrees.charge(Violation::NO_LUNCH, -lunch);
    }
    for (int row = limit[Limit::FIRST_MEETING]; row < limit[Limit::LAST_TALLY]; ++row) {
        const int* tally = table.tallies + (i64)row * Tally::COUNT;
        int inside = 0;
        for (int t = 0; t < length; ++t) inside += cells[t] && table.marks[tally[Tally::MARKS] + t];
        degrees.charge(Violation::MEETINGS, abs(inside - tally[Tally::SLOTS]));
    }
}

// Adds to `totals`: a row for each violation, then the objective, then the faults. Sets `penalties[shift]`.
// Either may be null.
KERNEL score_rules(Table table, const u8* cells, i64* totals, i64* penalties, int size) {
    const Place at = place(size);
    if (at.row >= table.shifts) return;
    const i64 form = table.form[at.row];
    const int first = table.first_cell[at.row], length = table.first_cell[at.row + 1] - first;
    Degrees degrees = {};
    measure_shift(table, table.limits + form * Limit::COUNT, at.in(cells).from(first), length, degrees);

    i64 penalty = 0, faults = 0;
#pragma unroll
    for (int violation = 0; violation < Violation::COUNT; ++violation) {
        const i64 degree = degrees.of[violation], weight = table.weights[form * Violation::COUNT + violation];
        if (weight == HARD) faults += degree;
        else penalty += weight * degree;
        if (totals) add(at.in(totals)[violation], degree);
    }
    if (penalties) at.in(penalties)[at.row] = penalty;
    if (totals) {
        add(at.in(totals)[Violation::COUNT], penalty);
        add(at.in(totals)[Violation::COUNT + 1], faults);
    }
}

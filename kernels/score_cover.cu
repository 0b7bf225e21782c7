// One thread scores the cover of ROWS_PER_THREAD rows in one individual, and adds that to the individual's totals.
// CoverTotal names their rows.
KERNEL score_cover(RuleTable table, const Lane* cover, i64* totals, int size) {
    const Place at = place(size);
    i64 cost = 0;
    i64 too_many = 0;
    i64 too_few = 0;
    i64 squares = 0;
    i64 too_few_working = 0;
    i64 too_many_away = 0;
    for (i64 row = at.row * ROWS_PER_THREAD; row < (at.row + 1) * ROWS_PER_THREAD && row < table.rows; ++row) {
        const int surplus = at.in(cover)[row] - table.demand[row];
        cost += cover_cost(table, row, surplus);
        squares += squared_cost(table, row, surplus);
        if (row < table.queue_rows) {
            too_many += max(surplus, 0);
            too_few += max(-surplus, 0);
        } else if (row < table.first_max_away_row) {
            too_few_working += max(-surplus, 0);
        } else {
            too_many_away += max(-surplus, 0);
        }
    }
    atomic_add(at.in(totals)[CoverTotal::COST], cost);
    atomic_add(at.in(totals)[CoverTotal::OVERCOVER], too_many);
    atomic_add(at.in(totals)[CoverTotal::UNDERCOVER], too_few);
    atomic_add(at.in(totals)[CoverTotal::SQUARED], squares);
    atomic_add(at.in(totals)[CoverTotal::MIN_WORKING], too_few_working);
    atomic_add(at.in(totals)[CoverTotal::MAX_AWAY], too_many_away);
}

// One thread adds up SLOTS_PER_THREAD slots of one individual's cover.
KERNEL score_cover(Table table, const Lane* cover, i64* objective, i64* over, i64* under, i64* squared, int size) {
    const Place at = place(size);
    i64 cost = 0, above = 0, below = 0, squares = 0;
    for (i64 slot = at.row * SLOTS_PER_THREAD; slot < (at.row + 1) * SLOTS_PER_THREAD && slot < table.slots; ++slot) {
        const int surplus = at.in(cover)[slot] - table.demand[slot];
        cost += cover_cost(table, slot, surplus);
        squares += squared_cost(table, slot, surplus);
        above += max(surplus, 0);
        below += max(-surplus, 0);
    }
    add(objective[at.individual], cost);
    add(over[at.individual], above);
    add(under[at.individual], below);
    add(squared[at.individual], squares);
}

// One thread adds one slot's cost, or after the slots one shift's penalty, to its meme in one individual.
// `penalties` may be null. `scores` is [2 * meme + part, individual]: the cost, then the squared deviation.
KERNEL fitness(Table table, Memes memes, int tie_break, const Lane* surplus, const i64* penalties, i64* scores,
               int size) {
    const Place at = place(size);
    const i64 slot = at.row, shift = at.row - table.slots;
    if (slot < table.slots) {
        const int x = at.in(surplus)[slot];
        add(at.in(scores)[2 * memes.of_slot[slot]], cover_cost(table, slot, x));
        add(at.in(scores)[2 * memes.of_slot[slot] + 1], tie_break * squared_cost(table, slot, x));
    } else if (penalties && shift < table.shifts) {
        add(at.in(scores)[2 * memes.of_shift[shift]], at.in(penalties)[shift]);
    }
}

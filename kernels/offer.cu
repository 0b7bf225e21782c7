// Grafting, step 1. One thread adds up what one of a meme's slots, or after the slots one of its shifts, would
// change in the incumbent's score if the meme came from one trial. Meme `memes.total` is the whole schedule.
// `offers` is [part, individual]: the cost, then the squared deviation.
KERNEL offer(Table table, Covering covering, Memes memes, int meme, const int* slots, int slot_count,
             const int* shifts, int shift_count, int tie_break, const u8* best_cells, const Lane* best_surplus,
             const i64* best_penalties, const u8* cells, const i64* penalties, i64* offers, int size) {
    const Place at = place(size);
    if (at.row < slot_count) {
        const int slot = slots[at.row], before = best_surplus[slot];
        int after = before;
        for (int entry = covering.first_entry[slot]; entry < covering.first_entry[slot + 1]; ++entry) {
            const int shift = covering.shift[entry], cell = covering.cell[entry];
            if (meme == memes.total || meme == memes.of_shift[shift])
                after += is_away(table, {best_cells, 1}, shift, cell) - is_away(table, at.in(cells), shift, cell);
        }
        add(at.in(offers)[0], cover_cost(table, slot, after) - cover_cost(table, slot, before));
        add(at.in(offers)[1], tie_break * (squared_cost(table, slot, after) - squared_cost(table, slot, before)));
    } else if (penalties && at.row - slot_count < shift_count) {
        const int shift = shifts[at.row - slot_count];
        add(at.in(offers)[0], at.in(penalties)[shift] - best_penalties[shift]);
    }
}

// Grafting, step 3. One thread copies one shift from the winner to the incumbent, unless the offer is a worse one.
KERNEL adopt(Table table, const int* shifts, int count, const i64* offers, const int* winner, int forced,
             const u8* cells, const i64* penalties, int size, u8* best_cells, i64* best_penalties) {
    const i64 row = place(1).row;
    if (row >= count) return;
    const Place from = {0, *winner, size};
    const i64 cost = from.in(offers)[0], squared = from.in(offers)[1];
    if (!forced && (cost > 0 || (cost == 0 && squared > 0))) return;
    const int shift = shifts[row];
    for (int cell = table.first_cell[shift]; cell < table.first_cell[shift + 1]; ++cell)
        best_cells[cell] = from.in(cells)[cell];
    if (penalties) best_penalties[shift] = from.in(penalties)[shift];
}

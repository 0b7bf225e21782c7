// One thread counts who is away in one slot of one individual, and stores start[slot] less that: cover or surplus.
KERNEL recount(Table table, Covering covering, const int* start, const u8* cells, Lane* total, int size) {
    const Place at = place(size);
    if (at.row >= table.slots) return;
    int left = start[at.row];
    for (int entry = covering.first_entry[at.row]; entry < covering.first_entry[at.row + 1]; ++entry)
        left -= is_away(table, at.in(cells), covering.shift[entry], covering.cell[entry]);
    at.in(total)[at.row] = (Lane)left;
}

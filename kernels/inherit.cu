// Selection, step 3. One thread copies one slot's price, or after the slots one shift's pattern, from its meme's donor
// to one individual. No donor receives that meme, so nothing is both read and written.
KERNEL inherit(Table table, Memes memes, const int* donors, u8* cells, Lane* prices, int size) {
    const Place at = place(size);
    const i64 slot = at.row, shift = at.row - table.slots;
    if (shift >= table.shifts) return;
    const Place donor = {0, at.in(donors)[shift < 0 ? memes.of_slot[slot] : memes.of_shift[shift]], size};
    if (donor.individual == at.individual) return;
    if (shift < 0) {
        at.in(prices)[slot] = donor.in(prices)[slot];
        return;
    }
    for (int cell = table.first_cell[shift]; cell < table.first_cell[shift + 1]; ++cell)
        at.in(cells)[cell] = donor.in(cells)[cell];
}

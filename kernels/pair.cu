// Selection, step 2. One thread names the donor of the individual with one rank, for one meme: itself, unless it is in
// the worst quarter of its group.
KERNEL pair(Memes memes, const int* ranked, int group, int* donors, int size) {
    const Place at = place(size);
    if (at.row >= memes.total) return;
    const int* order = ranked + at.row * size;
    const int seat = at.individual, first = seat / group * group, members = min(group, size - first);
    const int from_last = members - 1 - (seat - first);
    donors[at.row * size + order[seat]] = order[from_last < members / 4 ? first + from_last : seat];
}

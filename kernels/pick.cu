// Grafting, step 2. Thread k of `pickers` finds the best offer among candidates k, k + pickers, and so on. The first
// launch looks at all individuals (`candidates` is null), and a second, of one thread, at their winners.
KERNEL pick(const i64* offers, int size, const int* candidates, int count, int* winners, int pickers) {
    const Place at = place(pickers);
    if (at.row) return;
    const i64 *cost = offers, *squared = offers + size;
    int best = -1;
    for (int k = at.individual; k < count; k += pickers) {
        const int one = candidates ? candidates[k] : k;
        if (best < 0 || (cost[one] != cost[best]         ? cost[one] < cost[best]
                         : squared[one] != squared[best] ? squared[one] < squared[best]
                                                         : one < best))
            best = one;
    }
    winners[at.individual] = best;
}

// One thread moves one individual's price of one slot against the surplus that a sweep has left.
KERNEL learn(Table table, Tariff tariff, Step step, const Lane* surplus, Lane* prices, int size) {
    const Place at = place(size);
    if (at.row >= table.slots) return;
    const i64 span = tariff.over[at.row] + tariff.under[at.row];
    const int rate = (int)((span * step.learning + (1 << 11)) >> 12);
    Lane& price = at.in(prices)[at.row];
    price = (Lane)clip_price(tariff, at.row, price - clip(at.in(surplus)[at.row], -step.reach, step.reach) * rate);
}

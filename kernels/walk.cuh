// A block finds the cheapest path through one pattern graph for each of its individuals, a level of nodes at a time.
//
// The host has dealt the graph out to the threads: see gpu_solver/breaks/backends/cuda/walks.py. In each round a
// thread takes one record, which has up to RECORD_ARCS arcs into one node. Where a record lies does not depend on any
// price, so a thread fetches those of a whole stretch of rounds at once, and waits for global memory only once.

struct Walks {
    const int* first_stretch;
    const u8* in_shared;
    const u8* has_costs;
    const int* first_word;
    const int* first_cost;
    const int* width;
    const int* barriers;
    const u32* words;
    const int* costs;
    const u32* landmarks;
};

// One row of the Walks' arrays over stretches.
struct Stretch {
    int first_word, first_cost, width, barriers;
};

INLINED Stretch stretch_at(const Walks& walks, int index) {
    return {walks.first_word[index], walks.first_cost[index], walks.width[index], walks.barriers[index]};
}

// The tails of RECORD_ARCS arcs, their head, and the head's term. Each is an Index: 16 bits or 32.
template <typename Index>
struct Record {
    static constexpr int WORDS = (RECORD_ARCS + 2) * sizeof(Index) / 4;
    u32 words[WORDS];

    INLINED u32 field(int number) const {
        if constexpr (sizeof(Index) == 4) return words[number];
        else return (words[number / 2] >> (16 * (number % 2))) & 0xFFFF;
    }
    INLINED u32 tail(int arc) const { return field(arc); }
    // It is 0 if the node's arcs go on in the thread's next record.
    INLINED u32 head() const { return field(RECORD_ARCS); }
    INLINED u32 term() const { return field(RECORD_ARCS + 1); }
    INLINED bool is_idle() const { return term() == IDLE_TERM; }
};

// What one walk reads and writes, besides the graph.
template <typename Index>
struct Walk {
    int graph;
    const u32* landmarks;   // [node]
    const int* move_costs;  // By edge, or null.
    int gain;               // It multiplies all costs.
    const u32* prefix;      // [k]: the sum of the prices of the shift's first k slots.
    u32* value;             // [node]: the cost of the cheapest path to it.
    Index* from;            // [node, lane]: the node before it on that path.
    const u32* barred;      // [slot + 2], or null. It needs 32-bit lanes. See `is_ruled_out`.
};

INLINED u32 edge_of(u32 landmark) { return landmark & 0xFFFF; }

// The code of the break between two nodes. The high half of a landmark has a bit for each named break taken so far.
INLINED u8 code_between(u32 start_landmark, u32 end_landmark) {
    const int named = (int)((start_landmark ^ end_landmark) >> 16);
    return (u8)(1 + __ffs(named));
}

// `barred` has, for each slot, a bit for each named break that must be taken by then, and that bit times HAS_BREAK for
// each that must not.
INLINED bool is_ruled_out(const u32* barred, u32 landmark) {
    const u32 taken = landmark >> 16;
    return barred[edge_of(landmark) >> 1] & (taken * HAS_BREAK | ~taken % HAS_BREAK);
}

// The cheapest of the arcs into a node that a thread has seen so far. Ties go to the earlier arc.
template <typename P>
struct Cheapest {
    bool is_empty;
    u32 value;
    u32 tail[P::LANES];

    INLINED void consider(u32 candidate, u32 candidate_tail) {
        const u32 better = is_empty ? ~0u : P::less(candidate, value);
        value = (candidate & better) | (value & ~better);
#pragma unroll
        for (int lane = 0; lane < P::LANES; ++lane)
            if (better & P::in_lane(lane, 1)) tail[lane] = candidate_tail;
        is_empty = false;
    }
};

// `costs` has those of the record's arcs, or is null if the graph has none.
template <typename P, typename Index>
INLINED void take_record(const Walk<Index>& walk, const Record<Index>& record, const int* costs, Cheapest<P>& best) {
    const u32 sum = walk.prefix[record.term() >> 1];  // It comes first, to be on its way with the tails' values.
#pragma unroll
    for (int arc = 0; arc < RECORD_ARCS; ++arc) {
        u32 candidate = walk.value[record.tail(arc)];
        if (costs) candidate = P::add(candidate, P::in_every_lane(walk.gain * costs[arc]));
        best.consider(candidate, record.tail(arc));
    }
    const u32 node = record.head();
    if (!node) return;

    u32 value = P::add(best.value, record.term() & 1 ? P::negate(sum) : sum);
    if (walk.move_costs)
        value = P::add(value, P::in_every_lane(walk.gain * walk.move_costs[edge_of(walk.landmarks[node])]));
    if (walk.barred && is_ruled_out(walk.barred, walk.landmarks[node])) value = RULED_OUT;
    walk.value[node] = value;
#pragma unroll
    for (int lane = 0; lane < P::LANES; ++lane) walk.from[node * P::LANES + lane] = (Index)best.tail[lane];
    best.is_empty = true;
}

// Set `value` and `from` for every node but the first. All threads of the block must call it. It ends with a barrier.
template <typename P, typename Index>
INLINED void walk_forward(const Walks& walks, const Walk<Index>& walk) {
    constexpr int WORDS = Record<Index>::WORDS;
    const int thread = threadIdx.x;
    const bool has_costs = walks.has_costs[walk.graph];
    const int first = walks.first_stretch[walk.graph];
    const int end = walks.first_stretch[walk.graph + 1];
    Cheapest<P> best = {true, 0, {}};
    Stretch next = stretch_at(walks, first);
    for (int index = first; index < end; ++index) {
        const Stretch stretch = next;
        next = stretch_at(walks, index + 1);  // The arrays have a spare row at their end.

        const bool has_records = thread < stretch.width;
        Record<Index> records[STRETCH_ROUNDS] = {};
        if (has_records) {
            const u32* own_words = walks.words + stretch.first_word + thread;
#pragma unroll
            for (int word = 0; word < STRETCH_ROUNDS * WORDS; ++word)
                records[word / WORDS].words[word % WORDS] = own_words[word * stretch.width];
        }
#pragma unroll
        for (int round = 0; round < STRETCH_ROUNDS; ++round) {
            if (has_records && !records[round].is_idle()) {
                const int first_cost = stretch.first_cost + (round * stretch.width + thread) * RECORD_ARCS;
                take_record<P>(walk, records[round], has_costs ? walks.costs + first_cost : nullptr, best);
            }
            if ((stretch.barriers >> round) & 1) __syncthreads();  // A level ends. The whole block has the same bits.
        }
    }
}

// One thread follows one lane's path back from the last node. It writes the nodes in between, so the end and then the
// start of each break, and returns the number of breaks.
template <typename P, typename Index>
INLINED int walk_back(const Walk<Index>& walk, int last_node, int lane, u32* path) {
    int count = 0;
    for (u32 node = walk.from[last_node * P::LANES + lane]; node; node = walk.from[node * P::LANES + lane])
        path[count++] = node;
    return count / 2;
}

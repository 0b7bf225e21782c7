import gc

# A test process soon holds millions of objects, which the usual threshold would search again and again.
gc.set_threshold(50_000)

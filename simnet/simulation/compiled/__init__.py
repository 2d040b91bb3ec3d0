"""The compiled engine: the SimPy engine's model as one Numba loop over arrays. Importing any of it loads Numba.

It makes the same choices as the SimPy engine, in the same order and from the same random numbers, so the counts are
identical. Read the SimPy engine first. With NUMBA_DISABLE_JIT=1 this one is plain Python too, for a debugger.

The state
---------
All that the loop reads or writes is one `KernelState`, a tuple of tuples of arrays, which `arrays.py` documents. Nodes,
arcs, routes and sizes are numbers. A set of slots is a column of 64-bit words. A lightpath is a *row* of `Rows`, and
its backup is the next row. The steps never allocate: Python makes room before each batch (`layout.py`).

There is no event queue. Python hands over a batch of *entries* in order of time: requests, and the failures and repairs
between them (`outages.py`). Each new lightpath is filed under the first entry at or after its end (`agenda.py`).
For each entry the loop in `kernel.py` then does this:

1. It releases the lightpaths that are filed under the entry (`steps/reserve.py`).
2. For a request, it finds the routes to try, and *decides*: it writes a route, a width and slots into the next free
   row, or returns the cause of blocking. A built-in policy decides in `steps/choose.py`, a scorer or a picker in
   `steps/array_policy_step.py`, and an agent in `steps/agent_step.py`. All ask `steps/admission.py` what is possible.
3. If the request is carried, it reserves the row's slots and files the row.
4. For a failure or a repair, it drops, restores or switches lightpaths (`steps/recovery.py`).

After the batch, `engine.py` packs the rows that are still up, and `records.py` turns arrays into results.

Steps
-----
A step is a small function under `@inline_step`, which is compiled into its caller. One that depends on the scenario
is made by a plain Python function, from the run's `Features` and the steps that it calls:

    def words_step(features):
        few_words = features.few_words

        @inline_step
        def words(plant):
            return few_words or plant.counters[WORDS]

        return words

Numba treats a captured value as a constant, so the branch that is not taken is never compiled. A run thus pays only
for the features that it uses, and the parts of the state that it does not use can be None. For this to work, a step
captures plain values and single steps, and never `features` or a tuple of steps. That is why each maker begins by
unpacking them. `kernel.run_step` calls the makers, and each set of features is compiled once and kept on disk.

A step that looks for room leaves its answer in the scratch set OPENINGS, where the next step reads it.

Pausing
-------
The loop cannot call Python. When it needs a detour to be searched for, or an agent's action, it writes what it needs
into the counter WANTED, saves its place in NEXT, and returns False. `CompiledEngine.work` supplies the answer and calls
it again, and it starts the same entry afresh. So a step must pause before it changes anything or draws a number, or
else leave a mark, as a failure does in MID_CHANGE.

Adding to it
------------
| To add | Edit |
|---|---|
| A built-in fit | `steps/fits.py` |
| A `PathOrder` | `steps/path_orders.py` |
| A condition on a lightpath's path, width or slots | `steps/admission.py` |
"""

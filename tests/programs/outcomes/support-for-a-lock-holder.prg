// `held` is needed for the thread that holds the lock, which no variable names.
// Expect: proved
global
  addr p
  bool busy := false
assume p != null /\ p->lockid = #
procedure main()
begin
  assert p->lockid != # -> busy;
  { p->lock; busy := true; }
:holding
  { p->unlock; busy := false; }
end
invariant fixed: p != null
invariant held(i): p->lockid = i -> busy

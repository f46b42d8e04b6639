// Expect: open
global
  intSet s := {}
  tidSet waiting := {}
procedure main()
begin
  assert s = {} \/ waiting = {};
:queued
  skip;
end
invariant large(n: int): n in s -> (n > 100 /\ n % 7 = 3)
invariant placed(i): i in waiting -> @queued(i)

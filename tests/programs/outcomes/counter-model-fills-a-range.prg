// The counter-model needs every even number up to 10.
// Expect: open
global
  intSet a := {}
  intSet b := {}
  int n := 0
  int x := 0
procedure main()
begin
  while true do
    { a := union(a, {n}); b := union(b, {n + 1}); n := n + 2; }
    assert intr(a, b) = {};
    assert 10 in a -> x = 0;
  endwhile
end
invariant ev: n % 2 = 0 /\ n >= 0
invariant ea(v: int): (v in a) <-> (v % 2 = 0 /\ 0 <= v /\ v < n)
invariant eb(v: int): (v in b) <-> (v - 1 in a)

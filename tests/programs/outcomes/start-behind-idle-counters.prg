// `x` and `y` multiply the states, and have nothing to do with the bug.
// Expect: false
global
  int threshold > 1000
  int x := 0
  int y := 0
  int n := 0
  int load
procedure main()
  int t := 0
begin
  while true do
    choice
      x := x + 1;
    _or_
      y := y + x;
    _or_
      t := load;
      noncritical;
      if t > 7 * threshold + 13 then
        noncritical;
        n := n + 1;
:slow
        n := n - 1;
      endif
    _or_
      t := y;
      x := t;
    endchoice
  endwhile
end
invariant ok: n < 3

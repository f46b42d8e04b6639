// With one thread the set may hold every thread id, and the ghost may not rule that out.
// Flags: --threads 1
// Expect: false
global
  tidSet s
  ghost tid g ∉ s
procedure main()
begin
  assert ~(me in s /\ # in s);
end

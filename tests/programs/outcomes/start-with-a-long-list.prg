// Only a list of six cells takes the walk this far.
// Expect: false
global
  addr head
procedure main()
  addr p := head
  int steps := 0
begin
  while p != null do
    { p := p->next; steps := steps + 1; }
  endwhile
  assert steps != 6;
end

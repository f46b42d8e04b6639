// Warns: null-read
// Expect: proved
global
  addr p
procedure main()
  addr q := p->next
begin
  skip;
end
invariant second(i): q(i) = p->next

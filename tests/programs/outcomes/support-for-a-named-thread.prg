// The location of the thread in `last` matters, though no invariant has it in its index.
// Expect: proved
global
  tid last := #
  int rounds := 0
procedure main()
begin
  { last := me; rounds := rounds + 1; }
  assert last != # -> rounds > 0;
end
invariant counted(i): last = i -> rounds > 0
invariant natural: rounds >= 0

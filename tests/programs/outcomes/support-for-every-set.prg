// Expect: proved
global
  addrSet small := {}
  addrSet large := {}
  addr p
procedure main()
begin
  { small := union(small, {p}); large := union(large, {p}); }
  assert subseteq(small, large);
end
invariant nested(s: addrSet): subseteq(s, small) -> subseteq(s, large)

// Flags: --threads 2
// Expect: false
global
  tidSet members
procedure main()
begin
  skip;
end
invariant few(i): subseteq(members, {i, #})

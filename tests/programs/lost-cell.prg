// Two threads can read the same first cell, and then one new cell is lost.
global
  addr head
  ghost addrSet cells

assume
  head != null /\ head->next = null /\ head->lockid = # /\ cells = {head, null}

procedure main()
  addr node
  addr first
  elem e
begin
  e := havocListElem();
  node := malloc(e, null, #);
  first := head->next; // too early: </td><script>console.error("escape & this")</script>
  node->next := first;
  head->lock;
  head->next := node $ cells := union(cells, {node}); $
  head->unlock;
end

invariant reachable:
  cells = addr2set(heap, head)

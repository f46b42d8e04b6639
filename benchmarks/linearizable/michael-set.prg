// Proves that Michael's lock-free list is a linearizable set.
// Goal: linearizable
//
// A node's link and mark share a word, and are read or swapped together. delete takes effect when it marks
// a node, after which that node's link never changes. Any thread that meets a marked node unlinks it.

global
  addr head
  addr tail
  ghost addrSet nodes := {head, tail}  // the nodes that have ever been in the list

assume head != null && rd(heap, head) == mkcell(lowestElem, tail, #)
    && tail != null && rd(heap, tail) == mkcell(highestElem, null, #)

procedure main()
  elem key
  bool answer
begin
  while true do
    key := havocListElem();
:choosing[
    choice
      answer := call insert(key);
    _or_
      answer := call delete(key);
    _or_
      answer := call search(key);
:choosing]
    endchoice
  endwhile
end

// The three operations begin with the same search, whose labels follow one pattern:
//   …Walk     curr is, or once was, a node of the list
//   …Read     succ and state have been read from it, and in …Seen its data too
//   …Checked  if ok, pred was unmarked and led to curr
//   …Snip     curr is marked; in …Live it was not
//   …Left     if ok, the search has found the place of the key

procedure insert(key: elem) : bool
  addr pred
  addr curr
  addr succ
  addr node
  mark state
  elem seen
  bool ok
begin
:inserting[
  node := malloc(key, null, #);
:owning[
  repeat
    pred := head;
:insertStart
    curr := pred->next;
:insertWalk[
    repeat
      { succ := curr->next; state := curr->marked; }
:insertRead[
      seen := curr->data;
:insertSeen[
      ok := pred->next == curr && pred->marked == F;
:insertChecked
      if !ok then
:insertLost
        break;
:insertOk[
      elif state == T then
:insertSnip
        { if pred->next == curr && pred->marked == F then pred->next := succ; else ok := false; endif }
:insertLive[
      elif seen < key then
:insertPass
        pred := curr;
      else
:insertBreak
        break;
:insertLive]
:insertOk]
:insertSeen]
:insertRead]
:insertWalk]
      endif
:insertNext
      curr := succ;
:insertAgain
    until !ok;
:insertLeft
    if ok then
:insertStop[
      if seen == key then
:duplicate
        return (false);
      endif
:new[
      node->next := curr;
:link
      { if pred->next == curr && pred->marked == F then pred->next := node; else ok := false; endif }
        $ if pred->next == curr && pred->marked == F then nodes := union(nodes, {node}); endif $
:new]
:insertStop]
    endif
:insertEnd
  until ok;
:owning]
:inserted
  return (true);
:inserting]
end

procedure delete(key: elem) : bool
  addr pred
  addr curr
  addr succ
  mark state
  elem seen
  bool ok
  bool deleted := false
begin
:deleting[
  repeat
    pred := head;
:deleteStart
    curr := pred->next;
:deleteWalk[
    repeat
      { succ := curr->next; state := curr->marked; }
:deleteRead[
      seen := curr->data;
:deleteSeen[
      ok := pred->next == curr && pred->marked == F;
:deleteChecked
      if !ok then
:deleteLost
        break;
:deleteOk[
      elif state == T then
:deleteSnip
        { if pred->next == curr && pred->marked == F then pred->next := succ; else ok := false; endif }
:deleteLive[
      elif seen < key then
:deletePass
        pred := curr;
      else
:deleteBreak
        break;
:deleteLive]
:deleteOk]
:deleteSeen]
:deleteRead]
:deleteWalk]
      endif
:deleteNext
      curr := succ;
:deleteAgain
    until !ok;
:deleteLeft
    if ok then
:deleteStop[
      if deleted || seen != key then
:gone
        return (deleted);
      endif
:marking
      { if curr->next == succ && curr->marked == F then curr->marked := T; deleted := true; else ok := false; endif }
:deleteStop]
:tried[
      if deleted then
        // If this fails, one more search makes sure that the node is unlinked.
:unlink
        { if pred->next == curr && pred->marked == F then pred->next := succ; else ok := false; endif }
:tried]
      endif
    endif
:deleteEnd
  until ok;
:removed
  return (true);
:deleting]
end

procedure search(key: elem) : bool
  addr pred
  addr curr
  addr succ
  mark state
  elem seen
  bool ok
begin
:searching[
  repeat
    pred := head;
:searchStart
    curr := pred->next;
:searchWalk[
    repeat
      { succ := curr->next; state := curr->marked; }
:searchRead[
      seen := curr->data;
:searchSeen[
      ok := pred->next == curr && pred->marked == F;
:searchChecked
      if !ok then
:searchLost
        break;
:searchOk[
      elif state == T then
:searchSnip
        { if pred->next == curr && pred->marked == F then pred->next := succ; else ok := false; endif }
:searchLive[
      elif seen < key then
:searchPass
        pred := curr;
      else
:searchBreak
        break;
:searchLive]
:searchOk]
:searchSeen]
:searchRead]
:searchWalk]
      endif
:searchNext
      curr := succ;
:searchAgain
    until !ok;
:searchLeft
  until ok;
:searchStop
  return (seen == key);
:searching]
end

linearizable set(set2elem(heap, {a in addr2set(heap, head) | a != null && a->marked == F})):
  insert = insert, remove = delete, contains = search

define behind(i, a: addr): a in nodes && a->data < argument(i)

// What was read from a node. If it was marked, that stays true.
define wasRead(a: addr, succ: addr, state: mark):
  a == tail || succ in nodes
  state == T ==> a->marked == T && a->next == succ

invariant sorted:
  head->data == lowestElem && tail->data == highestElem
  tail != null && tail->next == null && tail->marked == F
  orderlist(heap, head, tail)

// From a node that was once in the list, the way leads over such nodes only.
// A node leaves the list only after it is marked, so an unmarked one is still there.
invariant history(a: addr):
  subseteq(addr2set(heap, head), union(nodes, {null})) && !(null in nodes)
  a in nodes && a != tail ==> a->next in nodes
  a in nodes && a->marked == F ==> a in addr2set(heap, head)

invariant keys(i):
  @choosing(i) ==> lowestElem < main::key(i) && main::key(i) < highestElem
  @{inserting, deleting, searching}(i) ==> lowestElem < argument(i) && argument(i) < highestElem

invariant inserts(i):
  @{insertStart, insertWalk, insertNext, insertAgain, insertLeft, insertStop}(i) ==> behind(i, insert::pred(i))
  @{insertWalk, insertAgain, insertLeft, insertStop}(i) ==> insert::curr(i) in nodes
  @insertRead(i) ==> wasRead(insert::curr(i), insert::succ(i), insert::state(i))
  @insertSeen(i) ==> insert::seen(i) == insert::curr(i)->data
  @insertLost(i) ==> !insert::ok(i)
  @{insertOk, insertStop}(i) ==> insert::ok(i)
  @insertSnip(i) ==> insert::state(i) == T
  @insertLive(i) ==> insert::state(i) == F
  @insertPass(i) ==> insert::seen(i) < argument(i)
  @insertNext(i) ==> insert::succ(i) in nodes
  @{insertBreak, insertLeft, insertStop}(i) && insert::ok(i)
    ==> insert::seen(i) == insert::curr(i)->data && insert::seen(i) >= argument(i)
  @duplicate(i)  ==> insert::seen(i) == argument(i)
  @new(i)        ==> insert::seen(i) != argument(i)
  @link(i)       ==> node(i)->next == insert::curr(i)

invariant deletes(i):
  @{deleteStart, deleteWalk, deleteNext, deleteAgain, deleteLeft, deleteStop}(i) ==> behind(i, delete::pred(i))
  @{deleteWalk, deleteAgain, deleteLeft, deleteStop}(i) ==> delete::curr(i) in nodes
  @deleteRead(i) ==> wasRead(delete::curr(i), delete::succ(i), delete::state(i))
  @deleteSeen(i) ==> delete::seen(i) == delete::curr(i)->data
  @deleteLost(i) ==> !delete::ok(i)
  @{deleteOk, deleteStop}(i) ==> delete::ok(i)
  @deleteSnip(i) ==> delete::state(i) == T
  @deleteLive(i) ==> delete::state(i) == F
  @deletePass(i) ==> delete::seen(i) < argument(i)
  @deleteNext(i) ==> delete::succ(i) in nodes
  @{deleteBreak, deleteLeft, deleteStop}(i) && delete::ok(i)
    ==> delete::seen(i) == delete::curr(i)->data && delete::seen(i) >= argument(i)
  @gone(i)       ==> deleted(i) || delete::seen(i) != argument(i)
  @marking(i)    ==> !deleted(i) && delete::seen(i) == argument(i)
  @tried(i) && deleted(i) ==> delete::curr(i)->marked == T && delete::curr(i)->next == delete::succ(i)
  @tried(i)      ==> delete::pred(i) in nodes && delete::curr(i) in nodes
  @{unlink, removed}(i) ==> deleted(i)
  @{tried, deleteEnd}(i) && delete::ok(i) ==> deleted(i)

invariant searches(i):
  @{searchStart, searchWalk, searchNext, searchAgain, searchLeft, searchStop}(i) ==> behind(i, search::pred(i))
  @{searchWalk, searchAgain, searchLeft, searchStop}(i) ==> search::curr(i) in nodes
  @searchRead(i) ==> wasRead(search::curr(i), search::succ(i), search::state(i))
  @searchSeen(i) ==> search::seen(i) == search::curr(i)->data
  @searchLost(i) ==> !search::ok(i)
  @{searchOk, searchStop}(i) ==> search::ok(i)
  @searchSnip(i) ==> search::state(i) == T
  @searchLive(i) ==> search::state(i) == F
  @searchPass(i) ==> search::seen(i) < argument(i)
  @searchNext(i) ==> search::succ(i) in nodes
  @{searchBreak, searchLeft, searchStop}(i) && search::ok(i)
    ==> search::seen(i) == search::curr(i)->data && search::seen(i) >= argument(i)

// i has a node that it has yet to link.
define building(i): @owning(i) && !(@insertEnd(i) && insert::ok(i))

// Such a node is ready, has never been in the list,
invariant private(i):
  building(i) ==> node(i) != null && !(node(i) in nodes)
  building(i) ==> node(i)->data == argument(i) && node(i)->marked == F

// and belongs to one thread.
invariant disjoint(i, j):
  building(i) && building(j) && i != j ==> node(i) != node(j)

// The key was present when an unmarked node with that data was read, and absent when a larger one was
// seen to follow pred.
invariant hindsight(i):
  @{insertRead, insertLeft, insertStop}(i) && insert::state(i) == F && insert::curr(i)->data == argument(i)
    ==> witnessed(i, false) || (@insertLeft(i) && !insert::ok(i))
  @{deleteChecked, deleteOk, deleteLeft, deleteStop}(i) && delete::ok(i) && delete::seen(i) > argument(i)
    ==> witnessed(i, false)
  @{searchRead, searchLeft, searchStop}(i) && search::state(i) == F && search::curr(i)->data == argument(i)
    ==> witnessed(i, true) || (@searchLeft(i) && !search::ok(i))
  @{searchChecked, searchOk, searchLeft, searchStop}(i) && search::ok(i) && search::seen(i) > argument(i)
    ==> witnessed(i, false)

invariant results(i):
  @inserting(i) ==> linearized(i) == (@inserted(i) || (@insertEnd(i) && insert::ok(i)))
  @deleting(i)  ==> linearized(i) == deleted(i)
  @{insertLeft, insertStop}(i) && insert::ok(i) ==> insert::state(i) == F
  @{searchLeft, searchStop}(i) && search::ok(i) ==> search::state(i) == F

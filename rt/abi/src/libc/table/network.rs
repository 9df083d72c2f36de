//! Sockets, names and addresses, and waiting for descriptors.

table! {
    modelled {
        socketpair(domain, kind, protocol, ends) -> r if zero(r) => { writes(ends, 8) };
        bind | connect (socket, address, size) { reads_address(address, int(size)) };
        accept | accept4 | getsockname | getpeername (socket, address, size) { reads(size, when(address != 0, 4)), writes(size, 0), writes(address, 0) }
            by fill_address;
        getsockopt(socket, level, name, value, size) { reads(size, 4), writes(size, 0), writes(value, 0) } by fill_address;
        setsockopt(socket, level, name, value, size) { reads(value, option_size(level, size)), exports(value) };

        send(socket, buffer, size) { reads(buffer, size), exports(buffer) };
        sendto(socket, buffer, size, flags, address, address_size) { reads(buffer, size), exports(buffer), reads_address(address, int(address_size)) };
        recv | __recv_chk (socket, buffer, size) -> n if ok(n) => { writes_pointers(buffer, n.min(size)) };
        recvfrom(socket, buffer, size, flags, address, address_size)
            { reads(address_size, when(address != 0, 4)), writes(address_size, 0), writes(address, 0) } by fill_address
            -> n if ok(n) => { writes_pointers(buffer, n.min(size)) };
        sendmsg(socket, message) { reads_message(message) };
        recvmsg(socket, message) { escapes(message) } by receive_message;
        sendmmsg(socket, messages, count) { reads_messages(messages, int(count)) } -> n => { writes_sent_sizes(messages, int(n)) };
        recvmmsg(socket, messages, count, flags, timeout) { escapes(messages), reads(timeout, TIME), writes(timeout, 0) } by receive_messages;

        poll | __poll_chk (polls, count) { reads_polls(polls, count) } -> r if ok(r) || interrupted() => { writes_polls(polls, count) };
        ppoll | __ppoll_chk (polls, count, timeout, mask) { reads_polls(polls, count), reads(timeout, TIME), reads(mask, 8) }
            -> r if ok(r) || interrupted() => { writes_polls(polls, count) };
        pselect(count, readable, writable, failed, timeout, mask) {
            reads(readable, bits(count)), reads(writable, bits(count)), reads(failed, bits(count)), reads(timeout, TIME),
            reads(mask, 8), writes(readable, 0), writes(writable, 0), writes(failed, 0)
        };
        select(count, readable, writable, failed, timeout) {
            reads(readable, bits(count)), reads(writable, bits(count)), reads(failed, bits(count)), reads(timeout, TIME),
            writes(readable, 0), writes(writable, 0), writes(failed, 0), writes(timeout, 0)
        };
        // The kernel only hands the `data` member back, and often half of it is set.
        epoll_ctl(set, operation, file, event) { reads(event, when(int(operation) != EPOLL_CTL_DEL, 4)), exports(event) };
        epoll_wait(set, events) -> n if ok(n) => { writes_pointers(events, 12 * int(n)) };
        epoll_pwait(set, events, most, timeout, mask) { reads(mask, 8) } -> n if ok(n) => { writes_pointers(events, 12 * int(n)) };
        epoll_pwait2(set, events, most, timeout, mask) { reads(timeout, TIME), reads(mask, 8) }
            -> n if ok(n) => { writes_pointers(events, 12 * int(n)) };

        inet_addr | inet_network | if_nametoindex (text) { string(text) };
        inet_aton(text, address) { string(text) } -> r if !zero(r) => { writes(address, 4) };
        inet_pton(family, text, address) { string(text) } -> r if int(r) == 1 => { writes(address, address_bytes(family)) };
        inet_ntop(family, address, text) { reads(address, address_bytes(family)), returns(text) } -> r if r != 0 => { writes_string(text) };
        if_indextoname(index, text) { returns(text) } -> r if r != 0 => { writes_string(text) };
        getaddrinfo(host, service, hints, found) { string(host), string(service), reads(hints, 16) } -> r if zero(r) => { writes_pointers(found, 8) };
        getnameinfo(address, size, host, host_size, service, service_size) { reads_address(address, int(size)) }
            -> r if zero(r) => { writes(host, bounded(host, int(host_size))), writes(service, bounded(service, int(service_size))) };
        getifaddrs(found) -> r if zero(r) => { writes_pointers(found, 8) };
        gethostbyname | gethostbyname2 | getprotobyname (name) { string(name), returns_library() };
        getservbyname(name, protocol) { string(name), string(protocol), returns_library() };
        getservbyport(port, protocol) { string(protocol), returns_library() };
        gethostbyaddr(address, size) { reads(address, int(size)), returns_library() };
        gethostname | getdomainname | __gethostname_chk | getlogin_r (buffer, size) -> r if zero(r) => { writes(buffer, bounded(buffer, size)) };
    }
    unwrapped {
        inet_ntoa | gai_strerror | hstrerror | getprotobynumber | getservent () { returns_library() };
        __cmsg_nxthdr(message, header) { returns_into(header) };
    }
    plain {
        socket listen shutdown htons htonl ntohs ntohl epoll_create epoll_create1 freeaddrinfo freeifaddrs __fdelt_chk
        setservent endservent sockatmark
    }
}

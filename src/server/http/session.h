// Speaks HTTP on one connection: guards each request, and serves the page.

#pragma once

#include "server/listener.h"
#include "server/service.h"

namespace credence::server {

// Speaks HTTP with one client until it leaves. `tls` may be null.
void speak_http(Service& service, const Listener& listener, const Tls* tls, Connection& connection);

}  // namespace credence::server
